return extrapolation {
  title = "EXT12",
  source = "Richardson extrapolation of Strang's scheme",
  order = 12,
  base = use "strang",
  substeps = {1, 2, 3, 4, 5, 6},
}
