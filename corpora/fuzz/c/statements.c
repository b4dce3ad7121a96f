int sum(int count, int rows[][count]) {
  static void *next[] = {&&done, &&again};
  int total = 0, copy[count + 1];
again:
  for (int i = 0; i < count; ++i) {
    switch (copy[i] = rows[0][i] % 5) {
      case 0: continue;
      case 1 ... 3: total += i ?: 2; break;
      default: do total >>= 1; while (total > 9 && !i);
    }
  }
  goto *next[count-- > 4];
done:
  return ({ __typeof__(total) twice = total * 2; twice; }) + sizeof copy;
}
