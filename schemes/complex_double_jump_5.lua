return family.complex_double_jump {
  source = "Closed form: the complex double jump of Strang's scheme, repeated",
  order = 5,
}
