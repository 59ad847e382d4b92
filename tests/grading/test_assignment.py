import pytest

from mcverify import InputError
from mcverify.grading.jobs import setting_of
from tests.grading.work import TASK, write


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (TASK.replace("points = 4", ""), "task 1 .wait.: It has no points"),
        (TASK.replace("points = 4", "points = -1"), "points must be a number from 0"),
        (TASK.replace("points = 4", "points = nan"), "got nan"),
        (TASK.replace('name = "wait"', 'name = "total"'), "column 'total' of its own"),
        (TASK.replace('subject = "wait"', 'subject = "wait.py"'), "the name to look for"),
        (TASK.replace("expon(", "expo("), "Did you mean 'expon'"),
        (TASK.replace("wait(n, xi, rng)", "wait(n"), "signature must be such as"),
        (TASK + 'hidden = "yes"', "hidden must be true or false"),
        (TASK + "weights = [1]", "weights must be a table"),
        (TASK + "weights = {moment = 1}", "Did you mean 'moments'"),
        (TASK + "weights = {bias = 1}", "names no check: 'bias'"),
        (TASK + 'forbid = "normal"', "forbid must be a list"),
        (TASK + 'forbid = ["normall"]', "Did you mean 'normal'"),
        (TASK + 'forbid = ["np.random.gaussian"]', "which no library has"),
        (TASK + "[grading]\nmemroy = 512", "Did you mean 'memory'"),
        (TASK + "[grading]\nmemory = 10", "from 256"),
        (TASK + '[grading]\nprovide = ["../x"]', "in the assignment's folder"),
        (TASK + '[grading]\nprovide = ["x.txt"]', "Cannot read"),
    ],
)
def test_a_mistake_is_named_before_anything_runs(assignment, text, said):
    with pytest.raises(InputError, match=said):
        assignment(text=text)


def test_one_alpha_covers_every_task_of_the_largest_class(assignment):
    tasks = "".join(TASK.partition("\n")[2].replace('e = "wait"', f'e = "{i}"') for i in range(11))
    made = assignment(text=f"alpha = 1e-4\n{tasks}[grading]\nclass_size = 50")
    shares = [made.options(graded.task, 1).alpha for graded in made.tasks]
    assert 1e-4 / 2 < 50 * sum(shares) <= 1e-4


def test_public_tasks_keep_their_options_without_the_hidden_ones(assignment):
    task = TASK.partition("\n")[2]
    hidden = "".join(
        task.replace('e = "wait"', f'e = "{i}"') + "hidden = true\n" for i in range(12)
    )
    made = assignment(hidden)
    (public,) = made.public.tasks
    mine, theirs = made.public.options(public.task, 5), made.options(public.task, 5)
    assert (mine.seed, mine.alpha) == (theirs.seed, pytest.approx(theirs.alpha))


def test_a_result_depends_on_all_that_the_teachers_target_reads(assignment, tmp_path):
    law = "from scipy import stats\nfrom scales import SCALE\nlaw = stats.expon(scale=SCALE)\n"
    scales = "SCALE = float(open('scale.txt').read())\n"
    write(tmp_path / "course", {"law.py": law, "scales.py": scales, "scale.txt": "2", "x.py": ""})
    made = assignment(text=TASK.replace("expon(scale=xi)", "law.py:law"))
    (graded,) = made.tasks
    assert [path.name for path in graded.files] == ["law.py", "scales.py", "scale.txt"]
    before = setting_of(graded, made.options(graded.task, 1), made.rules)
    write(tmp_path / "course", {"scale.txt": "3"})
    assert setting_of(graded, made.options(graded.task, 1), made.rules) != before
