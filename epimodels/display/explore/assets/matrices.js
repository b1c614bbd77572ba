// Small square matrices, stored by rows in one flat array.

/** LU in place. Rows are not swapped: these matrices have heavy diagonals, and a swap would
 * mix the rounding error of a large compartment into a tiny one. */
function factorise(a, n) {
  for (let k = 0; k < n; k++) {
    for (let i = k + 1; i < n; i++) {
      if (a[i * n + k] === 0) continue;
      const ratio = (a[i * n + k] /= a[k * n + k]);
      for (let j = k + 1; j < n; j++) a[i * n + j] -= ratio * a[k * n + j];
    }
  }
}

/** Overwrite b with the solution of A x = b, given A factorised. */
function substitute(a, n, b) {
  for (let i = 1; i < n; i++) {
    let sum = b[i];
    for (let j = 0; j < i; j++) sum -= a[i * n + j] * b[j];
    b[i] = sum;
  }
  for (let i = n - 1; i >= 0; i--) {
    let sum = b[i];
    for (let j = i + 1; j < n; j++) sum -= a[i * n + j] * b[j];
    b[i] = sum / a[i * n + i];
  }
}

/** The limit of the k-th root of the size of A^k, reached by squaring. It holds for a cycle of
 * hosts and vectors too, where power iteration never settles. */
function spectralRadius(a, n) {
  let logarithm = 0;
  for (let weight = 1; weight > 1e-14; weight /= 2) {
    const size = a.reduce((sum, x) => sum + Math.abs(x), 0);
    if (size === 0) return 0;
    logarithm += weight * Math.log(size);
    const unit = a.map((x) => x / size);
    a = unit.map((_, place) => {
      const column = place % n;
      let sum = 0;
      for (let k = 0; k < n; k++) sum += unit[place - column + k] * unit[k * n + column];
      return sum;
    });
  }
  return Math.exp(logarithm);
}

/** R0 from the entries of F and then of V, by the rules of `radius` in threshold.py. */
function reproductionNumber(entries) {
  const n = Math.round(Math.sqrt(entries.length / 2));
  const [F, V] = [entries.slice(0, n * n), entries.slice(n * n)];
  for (let i = 0; i < n; i++) V[i * n + i] += 1e-13 * V[i * n + i] + 1e-40;
  factorise(V, n);
  const days = []; // the columns of V⁻¹
  for (let j = 0; j < n; j++) {
    days.push(Array.from({ length: n }, (_, i) => Number(i === j)));
    substitute(V, n, days[j]);
  }
  const flat = days.flat();
  if (F.some((x) => x < 0) || Math.min(...flat) < -1e-9 * Math.max(...flat)) return NaN;
  const K = F.map((_, place) => {
    const column = place % n;
    return days[column].reduce((sum, stay, k) => sum + F[place - column + k] * stay, 0);
  });
  const value = spectralRadius(K, n);
  return value > 1e9 ? Infinity : value;
}
