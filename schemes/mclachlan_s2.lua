return splitting {
  source = "McLachlan 1995; as tabulated in mockingbirdnest/Principia",
  order = 2,
  pattern = "ABA", symmetric = true,
  a = {"0.19318332750378357396", "0.61363334499243285207"},
  b = {"0.5"},
}
