return splitting {
  source = "Laskar, Robutel 2001; as tabulated in hannorein/rebound",
  order = 4, effective_order = {6, 4},
  symmetric = true,
  flows = {
    {"B", 0, gradient = "(54 - 13*sqrt(15))/1296"},
    {"A", "1/2 - sqrt(15)/10"},
    {"B", "5/18"},
    {"A", "sqrt(15)/10"},
    {"B", "4/9"},
  },
}
