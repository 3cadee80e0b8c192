return family.triple_jump {order = 14}
