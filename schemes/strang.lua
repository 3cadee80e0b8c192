return splitting {
  title = "Strang",
  source = "Strang",
  order = 2,
  pattern = "BAB", symmetric = true,
  b = {"1/2"},
  a = {1},
}
