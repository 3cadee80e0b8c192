return splitting {
  title = "Strang (ABA)",
  source = "Strang",
  order = 2,
  pattern = "ABA", symmetric = true,
  a = {"1/2"},
  b = {1},
}
