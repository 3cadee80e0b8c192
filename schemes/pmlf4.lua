return processed {
  source = "Rein 2019; as tabulated in hannorein/rebound",
  order = 4,
  assume = {"[B,[B,[B,A]]]"},
  kernel = splitting {
    symmetric = true,
    flows = {{"A", "0.5"}, {"B", "1", gradient = "1/24"}},
  },
  processor = {
    {"B", "0.1859353996846055"},
    {"A", "0.8749306155955435"},
    {"B", "0.0731969797858114"},
    {"A", "-0.237106680151022"},
    {"B", "-0.1576624269298081"},
    {"A", "-0.5363539829039128"},
  },
}
