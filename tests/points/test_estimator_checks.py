from sklearn.utils.estimator_checks import parametrize_with_checks

from commdetect.points import AdaptiveWeights, GaussianMixture, KernelKGroups, KernelKMeans


@parametrize_with_checks([KernelKGroups(), KernelKMeans(), AdaptiveWeights(), GaussianMixture()])
def test_scikit_learn_conventions(estimator, check):
    check(estimator)
