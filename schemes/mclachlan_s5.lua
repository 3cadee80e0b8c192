return splitting {
  source = "McLachlan 1995; as tabulated in mockingbirdnest/Principia",
  order = 4,
  pattern = "ABA", symmetric = true,
  a = {"(14 - sqrt(19))/108", "(20 - 7*sqrt(19))/108", "rest"},
  b = {"2/5", "-1/10", "2/5"},
}
