"""The commands for graded work."""

from pathlib import Path

import click

from mdrm_nb.cli.course_commands import tell_of_copies
from mdrm_nb.cli.terminal import plain_errors, say
from mdrm_nb.errors import listed

_EXAMPLES_ARE_PUBLIC = (
    "These four assignments are public examples: anyone who installs mdrm-nb can get their solutions.\n"
    "For work that counts towards a grade, write your own: mdrm-nb grading FOLDER --new NAME"
)


@click.command(short_help="Start your own graded assignment, or copy the four public examples.")
@click.argument("folder", type=Path)
@click.option("--new", "name", metavar="NAME", help="Start your own assignment from a template, and copy no example.")
def grading(folder: Path, name: str | None) -> None:
    """Prepare FOLDER for marking with nbgrader. Your work in it is never overwritten.

    Without --new, this copies four example assignments. They are public: anyone who installs mdrm-nb can get their
    solutions. For work that counts towards a grade, write your own with --new, and keep FOLDER private.
    """
    from mdrm_nb.course.grading_folder import copy_examples, start_assignment

    with plain_errors():
        if name is None:
            tell_of_copies(folder, *copy_examples(folder))
            click.echo(_EXAMPLES_ARE_PUBLIC)
        else:
            click.echo(f"Wrote {start_assignment(folder, name)}. Replace its sample questions with your own.")
            click.echo(f"The ranges of its parameters are in {folder / 'ranges.toml'}. Keep {folder} private.")
    click.echo(f"In {folder}, make the students' copies with: mdrm-nb assign {name or 'assignment-1'} STUDENTS.csv")


@click.command()
@click.argument("assignment")
@click.argument("students", type=Path)
def assign(assignment: str, students: Path) -> None:
    """Write a copy of ASSIGNMENT for each student, with their own numbers and no answers.

    Run it in the folder that `mdrm-nb grading` made. STUDENTS is a sheet with a column headed id.
    """
    from mdrm_nb.course.class_list import read_students
    from mdrm_nb.course.grading import write_copies
    from mdrm_nb.course.grading_folder import public_answers

    with plain_errors():
        ids = read_students(students)
        handout = write_copies(Path(), assignment, ids)
        public = public_answers(Path(), assignment)
    click.echo(f"Wrote {handout / 'ID' / assignment} for {listed(ids, 3)}.")
    click.echo(f"Put their work in {Path('submitted', 'ID', assignment)}, and run: nbgrader autograde {assignment}")
    if public:
        say(f"Warning: anyone who installs mdrm-nb can get the solutions of these answer cells: {', '.join(public)}.")
        say("For work that counts towards a grade, replace these questions with your own, and run this command again.")


COMMANDS = [grading, assign]
