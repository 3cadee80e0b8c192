return splitting {
  source = "Laskar, Robutel 2001; as tabulated in hannorein/rebound",
  order = 4,
  symmetric = true,
  flows = {
    {"B", 0, gradient = "(2 - sqrt(3))/48"},
    {"A", "1/2 - sqrt(3)/6"},
    {"B", "1/2"},
    {"A", "sqrt(3)/3"},
  },
}
