return composition {
  source = "McLachlan 1995; as tabulated in mockingbirdnest/Principia",
  order = 4,
  base = use "strang_aba", symmetric = true,
  gamma = {"0.28", "0.6254664284676700450", "-0.8109328569353400900"},
}
