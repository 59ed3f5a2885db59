"""The semidefinite programs (SDPs) that the paper's Algorithms 1 and 2 solve."""
