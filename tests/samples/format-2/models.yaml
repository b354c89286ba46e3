# The inverses have the real parts 2, 3, 4 and 5.
plants:
  - {M: 1, D: 2, K: 3, B: 1, Cv: 1}
  - {J: [[0, 1], [-1, 0]], R: [[0, 0], [0, 3]], B: [[0], [1]]}
  - {E: [[1, 0], [0, 0]], A: [[0, -1], [4, -1]], B: [[1], [0]], C: [[1, 0]]}
  - {num: [[[1]]], den: [[[1, 5]]]}
expect: {stable: true, passive: true, ofp: 2}
