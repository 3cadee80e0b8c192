return family.extrapolation {
  source = "Richardson extrapolation of Strang's scheme",
  order = 8,
  base = use "strang_abc",
}
