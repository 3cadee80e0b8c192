return extrapolation {
  title = "EXT10",
  source = "Richardson extrapolation of Strang's scheme",
  order = 10,
  base = use "strang",
  substeps = {1, 2, 3, 4, 5},
}
