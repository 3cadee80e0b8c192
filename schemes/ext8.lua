return extrapolation {
  title = "EXT8",
  source = "Richardson extrapolation of Strang's scheme",
  order = 8,
  base = use "strang",
  substeps = {1, 2, 3, 4},
}
