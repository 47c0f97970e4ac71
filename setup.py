"""Hand the facts in settings.ini to setuptools."""

from configparser import ConfigParser
from pathlib import Path

from setuptools import setup

# DEFAULT is read as an ordinary section, so that its keys do not leak into the extras.
settings = ConfigParser(default_section="")
settings.read(Path(__file__).with_name("settings.ini"), encoding="utf-8")
package = settings["DEFAULT"]

setup(
    description=package["description"],
    install_requires=package["requirements"].strip().splitlines(),
    extras_require={name: needs.split() for name, needs in settings["extras"].items()},
    entry_points={"console_scripts": package["console_scripts"].split()},
)
