import pytest

from plugin.manager import ManagerError, checked, manager
from plugin.manager.client import Endpoint, Manager
from plugin.manager.replies import Stretch
from tests.plugin.hosts import free_port


def test_a_refusal_carries_the_managers_reason(library):
    assert manager().get("health-check") == {"status": "ok"}
    with pytest.raises(ManagerError, match="no lora called 墨 & ink") as refusal:
        manager().get("loras/get-notes", {"name": "墨 & ink"})
    assert refusal.value.status == 404


def test_a_reply_of_another_shape_is_explained(library):
    assert checked(Stretch, manager().post("comfy/models", {"limit": 0}))["models"] == []
    with pytest.raises(ManagerError, match="Update both to the same version"):
        checked(Stretch, manager().get("health-check"))


def test_an_unreachable_manager_is_named():
    client, url = Manager(), f"http://127.0.0.1:{free_port()}"
    client.connect(Endpoint(url, token="not-to-be-shown"))
    with pytest.raises(ManagerError, match=f"cannot be reached at {url}") as failure:
        client.get("health-check")
    assert "not-to-be-shown" not in str(failure.value)
