return splitting {
  source = "Sornborger; as tabulated in uofs-simlab/pythOS",
  order = 3,
  pattern = "ABA",
  a = {"1/6", "1/6", "1/6", "-1/3", "1/3", "1/6", "1/6", "1/6"},
  b = {"1/6", "1/6", "-1/6", "1/6", "1/6", "1/6", "1/3"},
}
