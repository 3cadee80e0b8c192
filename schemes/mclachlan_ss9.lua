return composition {
  source = "McLachlan 1995; as tabulated in mockingbirdnest/Principia",
  order = 6,
  base = use "strang_aba", symmetric = true,
  gamma = {
    "0.1867",
    "0.55549702371247839916",
    "0.12946694891347535806",
    "-0.84326562338773460855",
    "0.9432033015235617027",
  },
}
