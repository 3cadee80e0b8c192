return composition {
  source = "McLachlan 1995; as tabulated in mockingbirdnest/Principia",
  order = 8,
  base = use "strang_aba", symmetric = true,
  gamma = {
    "0.12886597938144329897",
    "0.5815140871052509624",
    "-0.41017537146985013753",
    "0.1851469357165877327",
    "-0.40955234342085141934",
    "0.14440594108001204106",
    "0.27833550039367965131",
    "0.31495668391629485789",
    "-0.626994825405133975",
  },
}
