return splitting {
  source = "Blanes, Moan 2002; as tabulated in mockingbirdnest/Principia",
  order = 4,
  pattern = "ABA", symmetric = true,
  a = {
    "0.079203696431195700",
    "0.35317290604977400",
    "-0.042065080357719500",
    "0.21937695575349960",
  },
  b = {"0.20951510661336200", "-0.14385177317981800", "0.43433666656645600"},
}
