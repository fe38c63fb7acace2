"""Clusters scikit-learn's digits from a tenth of their labels. It needs scikit-learn."""

import numpy as np
import treecut
from scipy.cluster.hierarchy import linkage
from sklearn.datasets import load_digits

images, digits = load_digits(return_X_y=True)
is_known = np.arange(len(digits)) % 10 == 0
labels = treecut.cluster(linkage(images, "ward"), np.where(is_known, digits, -1))
print(f"{np.mean(labels[~is_known] == digits[~is_known]):.0%} of the other {np.sum(~is_known)} digits are right")
