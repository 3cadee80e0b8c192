return splitting {
  order = 4,
  flows = {{"B", "1/6"}, {"A", "1/2"}, {"B", "2/3", gradient = "1/72"}, {"A", "1/2"}, {"B", "1/6"}},
}
