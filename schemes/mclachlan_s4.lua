return splitting {
  source = "McLachlan 1995; as tabulated in mockingbirdnest/Principia",
  order = 4,
  pattern = "ABA", symmetric = true,
  a = {"(642 + sqrt(471))/3924", "121*(12 - sqrt(471))/3924", "rest"},
  b = {"6/11", "-1/22"},
}
