return family.complex_triple_jump {
  source = "Closed form: the complex triple jump of Strang's scheme, repeated",
  order = 6,
}
