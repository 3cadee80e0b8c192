return family.suzuki {
  source = "Suzuki 1990; as tabulated in mockingbirdnest/Principia",
  order = 4,
  base = use "strang_aba",
}
