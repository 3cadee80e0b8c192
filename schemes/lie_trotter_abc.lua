return splitting {
  source = "Godunov; as tabulated in uofs-simlab/pythOS",
  order = 1,
  flows = {{"A", "1"}, {"B", "1"}, {"C", "1"}},
}
