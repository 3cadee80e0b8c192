return splitting {
  title = "Lie–Trotter",
  source = "Classical",
  order = 1,
  flows = {{"A", 1}, {"B", 1}},
}
