return splitting {
  source = "Auzinger, Ketcheson; as tabulated in uofs-simlab/pythOS",
  order = 2,
  flows = {
    {"A", "1/2"},
    {"B", "1 - sqrt(2)/2"},
    {"C", "sqrt(2)/2"},
    {"B", "sqrt(2)/2"},
    {"C", "1 - sqrt(2)/2"},
    {"A", "1/2"},
  },
}
