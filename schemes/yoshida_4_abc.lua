return family.triple_jump {
  source = "Yoshida; as tabulated in uofs-simlab/pythOS",
  order = 4,
  base = use "strang_abc",
}
