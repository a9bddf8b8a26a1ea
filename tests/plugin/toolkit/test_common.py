import asyncio
import io
import os
from pathlib import Path

import numpy as np
import pytest
from aiohttp import web
from aiohttp.test_utils import TestClient, TestServer
from PIL import ExifTags, Image

from plugin.common.errors import UserError, require
from plugin.common.images import encode_image, from_picture, to_picture
from plugin.common.own_files import serve_own_files
from plugin.common.paths import ALLOWED_FOLDERS_VARIABLE, Folders, fingerprint, safe_name
from plugin.common.sockets import ANY, FlexibleInputs
from plugin.common.text import decode_text, parse_json, read_bytes
from plugin.common.writing import next_counter, replacing, write_numbered
from tests.plugin.hosts import write_tree


def folders_in(base):
    return Folders(*(base / name for name in ("input", "output", "temp", "user")))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_text_reads_the_same_however_it_was_saved(encoding):
    assert decode_text("café\r\n猫\r".encode(encoding), "a.txt") == "café\n猫\n"


def test_bad_text_and_json_are_refused_with_their_line():
    with pytest.raises(UserError, match=r"a\.txt, line 2: .*Save it as UTF-8"):
        decode_text("tea\r\ncafé au lait".encode("cp1252"), "a.txt")
    with pytest.raises(UserError, match=r"a\.json, line 2: not valid JSON"):
        parse_json('{"a": 1,\r\n"b"}', "a.json")
    with pytest.raises(UserError, match="nested too deeply"):
        parse_json("[" * 200_000, "a.json")


def test_a_file_past_the_limit_is_not_read(tmp_path):
    (tmp_path / "big").write_bytes(bytes(2**20 + 1))
    with pytest.raises(UserError, match="limit of 1 MB"):
        read_bytes(tmp_path / "big", 2**20)


def test_paths_resolve_as_people_type_them(tmp_path):
    folders = folders_in(tmp_path)
    assert folders.resolve("a\\b.png") == tmp_path / "input/a/b.png"
    assert folders.resolve("b.png [output]") == tmp_path / "output/b.png"
    assert folders.resolve(f' "{tmp_path}/temp/c" ') == tmp_path / "temp/c"
    assert folders.resolve("", "output") == tmp_path / "output"


@pytest.mark.parametrize("path", ["../user/x", "..\\input2\\x", "a/../../x [output]", "Q:\\art\\x.json"])
def test_a_refusal_names_the_setting(tmp_path, path):
    with pytest.raises(UserError, match=r"allowed_folders\.txt"):
        folders_in(tmp_path).resolve(path)


@pytest.mark.skipif(os.name == "nt", reason="links need a privilege on Windows")
def test_a_link_is_followed_only_into_a_listed_folder(tmp_path, monkeypatch):
    (tmp_path / "input").mkdir()
    (tmp_path / "input/art").symlink_to(tmp_path / "art")
    with pytest.raises(UserError, match="is a link to"):
        folders_in(tmp_path).resolve("art/a.png")
    monkeypatch.setenv(ALLOWED_FOLDERS_VARIABLE, str(tmp_path / "art"))
    assert folders_in(tmp_path).resolve("art/a.png") == tmp_path / "art/a.png"


def test_folders_listed_in_notepad_are_allowed(tmp_path):
    setting = folders_in(tmp_path).setting
    setting.parent.mkdir(parents=True)
    setting.write_bytes(f'# mine\r\n\r\n"{tmp_path / "art"}"\r\n'.encode("utf-16"))
    assert folders_in(tmp_path).resolve(str(tmp_path / "art/a.png")) == tmp_path / "art/a.png"
    with pytest.raises(UserError):
        folders_in(tmp_path).resolve(str(Path.cwd() / "a.png"))


def test_names_are_made_safe_for_windows():
    assert [safe_name(name) for name in ("a/b:c?", "NUL.png", "..", "猫")] == ["a_b_c_", "_NUL.png", "_", "猫"]


def test_an_edit_changes_the_fingerprint(tmp_path):
    before = fingerprint([tmp_path / "a"])
    (tmp_path / "a").write_text("1")
    assert before != fingerprint([tmp_path / "a"]) == fingerprint([tmp_path / "a"])


def test_saving_never_overwrites_and_a_failure_leaves_the_old_file(tmp_path):
    (tmp_path / "Cat_007_.png").write_bytes(b"old")
    assert next_counter(tmp_path, "cat") == 8
    assert write_numbered(lambda n: tmp_path / f"Cat_{n:03}_.png", 7, b"new").name == "Cat_008_.png"
    with pytest.raises(ZeroDivisionError), replacing(tmp_path / "Cat_007_.png") as draft:
        draft.write_bytes(b"half")
        raise ZeroDivisionError
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {
        "Cat_007_.png": b"old",
        "Cat_008_.png": b"new",
    }


def test_every_grey_level_survives_a_round_trip():
    picture = Image.fromarray(np.arange(256, dtype=np.uint8).reshape(16, 16))
    assert to_picture(from_picture(picture)).tobytes() == picture.tobytes()


def test_metadata_is_saved_where_other_tools_read_it():
    text = {"parameters": "猫\nSteps: 4", "workflow": "{}"}
    picture = Image.new("RGBA", (8, 8))
    assert Image.open(io.BytesIO(encode_image(picture, "png", text))).info == text
    for image_format in ("jpeg", "webp"):
        exif = Image.open(io.BytesIO(encode_image(picture, image_format, text))).getexif()
        assert exif[ExifTags.Base.ImageDescription] == "Workflow:{}"
        comment = exif.get_ifd(ExifTags.IFD.Exif)[ExifTags.Base.UserComment]
        assert comment == b"UNICODE\0" + "猫\nSteps: 4".encode("utf-16-be")


def test_flexible_inputs_accept_any_name_and_list_only_the_declared():
    inputs = FlexibleInputs({"text": ("STRING",)})
    assert "other" in inputs
    assert (list(inputs), inputs["text"], inputs["other"]) == (["text"], ("STRING",), ("*",))
    assert (ANY != "IMAGE") is False


def test_a_missing_package_says_how_to_install_it():
    with pytest.raises(UserError, match="pip install some-package"):
        require("no_such_module", "some-package", "This node")


@pytest.mark.parametrize("name", ["lora-manager (1)", "模型 {v2}"])
def test_scripts_are_served_from_a_folder_of_any_name(tmp_path, name):
    write_tree(tmp_path / name, {"plugin/web/a/b.js": "script", "example_workflows/A b.json": "graph", "config": "x"})
    app = web.Application()
    serve_own_files(app, tmp_path / name)
    paths = ["extensions/*/a/b.js", "api/workflow_templates/*/A b.json", "extensions/*/..%2F..%2Fconfig"]

    async def fetched():
        async with TestClient(TestServer(app)) as client:
            return [await (await client.get("/" + path.replace("*", name))).text() for path in paths]

    assert asyncio.run(fetched()) == ["script", "graph", "404: Not Found"]
