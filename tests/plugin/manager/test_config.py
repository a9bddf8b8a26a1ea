import json

import pytest

from plugin.common.errors import UserError
from plugin.manager.config import config_files, read_config
from tests.plugin.hosts import write_tree


def config(folder, content, **env):
    write_tree(folder, {"config.json": content})
    return read_config([folder / "config.json"], env)


def test_without_an_address_a_manager_is_started(tmp_path):
    assert read_config([tmp_path / "absent.json"], {}).remote is None
    assert config(tmp_path, {"remote_url": " "}).remote is None


def test_lm_remotes_files_are_read_and_its_variables_win(tmp_path):
    pack = {"remote_client.py": "", "web/comfyui/lm_remote_bootstrap.js": "", "config.json": {"remote_url": "a.test"}}
    write_tree(tmp_path / "pack", pack)
    write_tree(tmp_path, {"user/ComfyUI-LM-Remote/config.json": {"timeout": 5, "path_mappings": {"/srv": "Z:/"}}})
    files = config_files(tmp_path / "user", [tmp_path / "pack"], {})
    remote = read_config(files, {}).remote
    assert (remote.url, remote.timeout, remote.path_mappings) == ("http://a.test", 5, {"/srv": "Z:/"})
    remote = read_config(files, {"LM_REMOTE_URL": "https://b.test:8443/", "LM_REMOTE_TIMEOUT": "9"}).remote
    assert (remote.url, remote.timeout) == ("https://b.test:8443", 9)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_a_file_from_notepad_is_read_and_a_token_in_the_address_is_kept_out_of_it(tmp_path, encoding):
    text = json.dumps({"remote_url": "http://lm:s%40cret@nas.test:8188/loras"}, indent=2).replace("\n", "\r\n")
    remote = config(tmp_path, text.encode(encoding)).remote
    assert (remote.url, remote.token) == ("http://nas.test:8188", "s@cret")
    assert "cret" not in repr(remote)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{\n"remote_url": "C:\\x"}', "line 2"),
        ([], "must hold a JSON object"),
        ({"remote_url": "ftp://nas.test"}, "must be an address"),
        ({"remote_url": "nas.test:port"}, "must be an address"),
        ({"remote_url": "nas.test", "timeout": "soon"}, "number of seconds"),
        ({"remote_url": "nas.test", "path_mappings": ["a"]}, "path_mappings must be"),
    ],
)
def test_a_fault_is_named(tmp_path, content, message):
    with pytest.raises(UserError, match=message):
        config(tmp_path, content)
