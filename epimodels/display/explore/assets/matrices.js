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

/** R0 from the entries of F and then V; NaN where a rate is negative or an infection never ends. */
function reproductionNumber(entries) {
  const n = Math.round(Math.sqrt(entries.length / 2));
  const [F, V] = [entries.slice(0, n * n), entries.slice(n * n)];
  const factors = [...V];
  factorise(factors, n);
  const product = []; // the transpose of V⁻¹F, which has the eigenvalues of F V⁻¹
  for (let j = 0; j < n; j++) {
    if (!(factors[j * n + j] > 1e-12 * Math.abs(V[j * n + j]))) return NaN;
    const column = F.filter((_, place) => place % n === j);
    substitute(factors, n, column);
    product.push(...column);
  }
  return F.some((x) => x < 0) ? NaN : spectralRadius(product, n);
}
