return splitting {
  source = "McLachlan 1995; as tabulated in mockingbirdnest/Principia",
  order = 4,
  assume = {"[B,[B,[B,A]]]"},
  pattern = "ABA", symmetric = true,
  a = {
    "0.4051886183952522772",
    "-0.2871440408165240890",
    "0.3819554224212718118",
  },
  b = {
    "-0.041095890410958904110",
    "0.28813559322033898305",
    "0.50592059438123984212",
  },
}
