return family.extrapolation {
  source = "Richardson extrapolation of Strang's scheme",
  order = 6,
  sequence = "romberg",
}
