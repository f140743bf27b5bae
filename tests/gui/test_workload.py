from tests.engine.shoot.shoots import in_this_process


def test_the_limit_on_photos_at_once_reaches_a_batch_and_is_remembered(launch, photos, monkeypatch):
    asked = []

    def watched(function, tasks, **options):
        asked.append(options["workers"])
        in_this_process(function, tasks, **options)

    monkeypatch.setattr("engine.shoot.batch.run_in_processes", watched)
    monkeypatch.setattr("engine.shoot.workload.usable_cores", lambda: 8)
    monkeypatch.setattr("engine.shoot.workload.free_memory", lambda: 10**11)

    def export_all(user):
        user.keys("Ctrl+Shift+E")
        user.wait()
        user.choose(user.dialog.unedited, "Export as")
        user.dialog.overwrite.click()
        user.confirm()
        user.wait()

    user = launch(*photos)
    export_all(user)
    user.window.commands.workload.limits[1].trigger()
    user = launch(*photos)
    assert [a.text() for a in user.window.commands.workload.limits if a.isChecked()] == [
        "At Most 1"
    ]
    export_all(user)
    assert asked == [3, 1]
