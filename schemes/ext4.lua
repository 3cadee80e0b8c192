return extrapolation {
  title = "EXT4",
  source = "Richardson extrapolation of Strang's scheme",
  order = 4,
  base = use "strang",
  substeps = {1, 2},
}
