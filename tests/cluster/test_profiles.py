import yaml

from recordings import REPOSITORY


def read_profile(name):
    text = (REPOSITORY / name / "config.yaml").read_text()
    return yaml.safe_load(text.replace("# default-resources", "default-resources"))


def test_the_default_profile_overrides_nothing_of_the_slurm_profile():
    assert not read_profile("profiles/default").keys() & read_profile("slurm").keys()


def test_the_slurm_profile_turns_conda_on():
    assert read_profile("slurm")["software-deployment-method"] == ["conda"]
