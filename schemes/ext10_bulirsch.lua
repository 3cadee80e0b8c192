return family.extrapolation {
  source = "Richardson extrapolation of Strang's scheme",
  order = 10,
  sequence = "bulirsch",
}
