return family.triple_jump {
  source = "Closed form: the real triple jump of Strang's scheme, repeated",
  order = 8,
}
