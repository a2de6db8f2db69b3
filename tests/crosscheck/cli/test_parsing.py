import flint
import pytest

from crosscheck.cli import main
from crosscheck.cli.parsing import COMMANDS, parse_arguments


def parse(line):
    return parse_arguments(line.split())


def test_targets_may_begin_with_a_minus_and_stand_anywhere():
    arguments = parse(
        "reduce --seed 4 static1 -1,1,1 --format json 1,1,1 -F[2,1,1] --verbose -(d-4)*F[1,1,1]"
    )
    assert (arguments.family, arguments.seed, arguments.format) == ("static1", 4, "json")
    assert arguments.targets == ["-1,1,1", "1,1,1", "-F[2,1,1]", "-(d-4)*F[1,1,1]"]


def test_a_value_may_begin_with_a_minus():
    for line in ("evaluate bubble --eps -3/10 1,1", "evaluate bubble 1,1 --eps=-3/10"):
        assert (str(parse(line).eps), parse(line).targets) == ("-3/10", ["1,1"])


def test_the_command_to_repeat_holds_only_what_decides_the_result():
    line = "check kite --jobs 2 -1,1,1,1,1 --seed 3 --cache=c -o a --verbose --set qq=-1 --format json -ob"
    assert " ".join(parse(line).command) == "check kite -1,1,1,1,1 --seed 3 --set qq=-1"


@pytest.mark.parametrize(
    ("text", "size"), [("500M", 500 << 20), ("8g", 8 << 30), ("1.5GiB", 3 << 29), ("4000", 4000 << 20)]
)
def test_sizes(text, size):
    assert parse(f"masters kite --max-memory {text}").max_memory == size


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help(command, capsys):
    assert main([*command.split(), "--help"]) == 0
    assert capsys.readouterr().out.startswith(f"usage: ibpcheck {command}")


def test_version(ibpcheck):
    code, printed, _ = ibpcheck("--version")
    assert code == 0
    assert f"python-flint {flint.__version__}\n" in printed


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "no command was given"),
        ("reduse kite", "'reduse' is not a command"),
        ("--jobs 2 reduce", "begin with one of reduce"),
        ("reduce", "required: FAMILY"),
        ("reduce kite", "no target was given; add one such as 1,1,1,1,1"),
        ("reduce kite 1,1", "2 indices, but kite takes 5"),
        ("reduce kite --targets nowhere", "nowhere: cannot be read"),
        ("reduce bubble 1,1 --tiemout 3", "unrecognized arguments: --tiemout"),
        ("reduce bubble 1,1 --format yaml", "invalid choice"),
        ("reduce bubble 1,1 --jobs 0", "'0' is not a whole number from 1"),
        ("reduce bubble 1,1 --seed -1", "'-1' is not a whole number from 0"),
        ("reduce bubble 1,1 --timeout nan", "'nan' is not a positive number"),
        ("reduce bubble 1,1 --timeout -5", "'-5' is not a positive number"),
        ("reduce bubble 1,1 --max-memory lots", "'lots' is not a size"),
        ("reduce bubble 1,1 --set qq", "write NAME=VALUE"),
        ("reduce bubble 1,1 --set qq=x", "'x' is not a number"),
        ("reduce bubble 1,1 --set qq=1/0", "division by zero"),
        ("reduce bubble 1,1 --set s=1", "'s' is no invariant; set one of d, qq"),
        ("reduce bubble 1,1 --set d=3 --set d=5", "d is already set to 3"),
        ("reduce bubble 1,1 -o .", "Is a directory"),
        ("reduce bubble 1,1 --cache=", "empty path"),
        ("reduce bubble 1,1 --scheduler=", "--scheduler"),
    ],
)
def test_bad_input_gets_one_line_and_exit_code_2(line, message, capsys):
    assert main(line.split()) == 2
    printed, errors = capsys.readouterr()
    assert (printed, errors.count("\n")) == ("", 1)
    assert errors.startswith("ibpcheck: error: ")
    assert message in errors
