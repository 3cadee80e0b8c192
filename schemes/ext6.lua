return extrapolation {
  title = "EXT6",
  source = "Richardson extrapolation of Strang's scheme",
  order = 6,
  base = use "strang",
  substeps = {1, 2, 3},
}
