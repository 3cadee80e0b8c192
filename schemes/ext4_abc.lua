return family.extrapolation {
  source = "Richardson extrapolation of Strang's scheme",
  order = 4,
  base = use "strang_abc",
}
