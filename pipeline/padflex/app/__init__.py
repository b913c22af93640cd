"""The design page. It shows what the rest of padflex computes, and holds no physics."""
