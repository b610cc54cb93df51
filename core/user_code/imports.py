"""Importing a user's files as plain Python would, but afresh each time and without leaving a trace."""

import hashlib
import importlib
import importlib.util
import linecache
import logging
import os
import sys
import threading
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import chdir, contextmanager, suppress
from functools import cache, lru_cache
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, FrameType, ModuleType
from typing import Self

from evoquay.core.errors import explain
from evoquay.core.files.source import Source
from evoquay.core.user_code import installed
from evoquay.core.user_code.places import absolute, is_library, is_library_module
from evoquay.core.user_code.process_state import GlobalGenerators
from evoquay.core.user_code.watching import SCRATCH, Watch, file_digest, unwatched

_ALIAS = "evoquay_local_"
_last_load: dict[Path, tuple[ModuleType, "Imports"]] = {}


class Imports:
    """An isolated set of the user's imported modules.

    They are in `sys.modules` only inside `with`, which may be repeated.

    Meanwhile, any copies that the caller or another set has imported are put aside.
    `moved` gives the place on this machine of files that came from another.
    """

    _turn = threading.RLock()  # `sys.modules` belongs to the whole process, so threads take turns
    _entered: list["Imports"] = []
    _standing: "Imports | None" = None

    def __init__(self, moved: Mapping[str, Path] | None = None) -> None:
        self.watch = Watch()
        self.read_by: dict[Path, set[Path]] = {}  # for each file that was run, what it read and imported meanwhile
        self.packages_on_the_way: set[Path] = set()  # `python file.py` would not run these, so they may fail
        self._moved = moved or {}
        self._loaded: dict[str, ModuleType] = {}
        self._chosen_folder: Path | None = None
        self._promised: dict[str, Path] = {}
        self._names: set[str] = set()  # top-level
        self._added_paths: list[str] = []
        self._folders: list[Path] = []
        self._outer_path: list[str] = []
        self._own_modules: dict[str, ModuleType] = {}
        self._put_aside: dict[str, ModuleType] = {}

    @staticmethod
    def current() -> "Imports":
        """Return the set that was entered last; outside all of them, one that lasts as long as the process."""
        if not Imports._entered:
            Imports._standing = Imports()
            Imports._standing.__enter__()
            Imports._turn.release()
        return Imports._entered[-1]

    def __enter__(self) -> Self:
        self._turn.acquire()
        if self._entered:
            self._entered[-1]._withdraw()
        self._entered.append(self)
        self._install()
        return self

    def __exit__(self, *_: object) -> None:
        try:
            self._entered.pop()._withdraw()
            if self._entered:
                self._entered[-1]._install()
        finally:
            self._turn.release()

    @staticmethod
    def _after_fork() -> None:
        """Leave the sets that another thread had entered. That thread does not exist in the child."""
        if Imports._turn.acquire(blocking=False):
            Imports._turn.release()
            return
        Imports._turn = threading.RLock()
        while Imports._entered and Imports._entered[-1] is not Imports._standing:
            Imports._turn.acquire()
            with suppress(ValueError):  # it may have been half entered
                Imports._entered[-1].__exit__()

    @contextmanager
    def running(self) -> Iterator[None]:
        """Run a block of the user's code in the working folder that it chose, without caching bytecode."""
        # A file that it loads by hand would be cached as bytecode, which misses an edit within the same second.
        before, sys.dont_write_bytecode = sys.dont_write_bytecode, True
        try:
            with chdir(self._chosen_folder or Path.cwd()):
                yield
        finally:
            sys.dont_write_bytecode = before

    def location(self, file: str) -> Path:
        """Where a file that a spec named is on this machine."""
        return self._moved.get(file) or Path(file)

    def roots(self) -> list[Path]:
        """The folders of the files that were loaded, and those that their code has added to Python's path."""
        folders = dict.fromkeys([*self._folders, *map(absolute, self._additions_to_path())])
        return [folder for folder in folders if folder in self._folders or not is_library(folder)]

    def name_for(self, path: Path) -> str:
        """Choose a file's module name: the one that plain Python would give it, or an alias if that is taken."""
        name, root = _plain_name(path)
        top = name.partition(".")[0]
        taken = getattr(sys.modules.get(top), "__file__", None) or _origin_on(self._outer_path, top)
        is_free = taken is None or absolute(taken) in (root / f"{top}.py", root / top / "__init__.py")
        is_the_callers = self is self._standing and top in sys.modules and top not in self._names
        is_free &= self._promised.get(name, path) == path and not is_the_callers and not _is_reserved(top)
        if is_free and path.suffix == ".py" and "." not in path.stem:
            self._promised[name] = path
            return name
        return _ALIAS + hashlib.sha256(str(path).encode()).hexdigest()[:16]

    def load(self, file: str, name: str) -> ModuleType:
        """Import a file under the name from `name_for`, once."""
        if file not in self._loaded:
            path = self.location(file)
            self._open_folders(list(dict.fromkeys([_plain_name(path)[1], path.parent])))
            self.packages_on_the_way |= {folder / "__init__.py" for folder in path.parents} - {path}
            with GlobalGenerators.borrowed(), self.watch.collecting(), self.running():
                started_in = Path.cwd()
                GlobalGenerators.seed(0)  # random data that a file draws as it loads is then the same for all runs
                if name.startswith(_ALIAS):
                    self._run_as(name, path)
                self._loaded[file] = importlib.import_module(name)
                self._chosen_folder = self._chosen_folder if Path.cwd() == started_in else Path.cwd()
        return self._loaded[file]

    def forget_if_changed(self) -> None:
        """Outside any `with`, drop all the modules if a file that they read has changed."""
        paths = {path for file, read in self.read_by.items() for path in (file, *read)}
        if self is self._standing and any(self.watch.digest(path) != file_digest(path) for path in paths):
            _take_modules(self._names)
            self.watch, self.read_by, self._loaded = Watch(), {}, {}

    def find_spec(self, name: str, path: Sequence[str] | None, _target: object = None) -> ModuleSpec | None:
        """Find a module among the user's files. Python calls this import hook before its own finders."""
        if path is not None:
            spec = PathFinder.find_spec(name, path) if name.partition(".")[0] in self._names else None
        elif (spec := self._find_top_level(name)) is None:
            installed.note_import(name)
        else:
            self._names.add(name)
        if spec is not None and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _Loader(name, spec.loader.path, self)
        elif spec is not None and spec.origin is not None:
            origin = absolute(spec.origin)
            self.watch.note(origin, file_digest(origin))
        return spec

    def _find_top_level(self, name: str) -> ModuleSpec | None:
        spec = None if _is_reserved(name) else PathFinder.find_spec(name, list(map(str, self.roots())))
        if spec is None or (spec.origin is not None and is_library_module(name, absolute(spec.origin))):
            return None
        other = _origin_on(self._outer_path, name)
        if other is None or not is_library_module(name, absolute(other)):
            return spec if spec.origin is not None or other is None else None
        # A file of the user's hides a library from the user's code alone.
        return spec if spec.origin is not None and _importing_file() in self.read_by else None

    def _open_folders(self, folders: list[Path]) -> None:
        """Let the modules in these folders be found first."""
        for folder in folders:
            # Last on the path, for processes that the code starts: there they must not hide Python's own modules.
            if str(folder) not in sys.path:
                sys.path.append(str(folder))
            for cached in [each for each in sys.path_importer_cache if str(each).startswith(str(folder))]:
                del sys.path_importer_cache[cached]
            # Two plugins in two folders may each have a helper of the same name.
            helpers = self._names - {module.__name__.partition(".")[0] for module in self._loaded.values()}
            _take_modules({name for name in _modules_in(folder) & helpers if not _is_from(name, folders)})
        self._folders = list(dict.fromkeys([*folders, *self._folders]))
        self._put_callers_modules_aside(folders)

    def _put_callers_modules_aside(self, folders: list[Path]) -> None:
        if self is self._standing:
            return
        names = {name for folder in folders for name in _modules_in(folder) if name in sys.modules} - self._names
        self._put_aside |= _take_modules({n for n in names if not _is_reserved(n) and installed.is_users_module(n)})

    def _run_as(self, name: str, path: Path) -> None:
        loader = _Loader(name, str(path), self)
        spec = importlib.util.spec_from_file_location(name, path, loader=loader)
        assert spec is not None
        self._names.add(name)
        sys.modules[name] = importlib.util.module_from_spec(spec)
        try:
            loader.exec_module(sys.modules[name])
        except BaseException:
            del sys.modules[name]
            raise

    def _install(self) -> None:
        self._outer_path = sys.path.copy()
        sys.path += self._added_paths
        sys.meta_path.insert(0, self)
        self._put_aside = _take_modules(self._names)
        self._put_callers_modules_aside(self._folders)
        sys.modules.update(self._own_modules)

    def _withdraw(self) -> None:
        self._own_modules = _take_modules(self._names)
        sys.modules.update(self._put_aside)
        sys.meta_path.remove(self)
        self._added_paths = self._additions_to_path()
        for entry in self._added_paths:
            sys.path.remove(entry)

    def _additions_to_path(self) -> list[str]:
        added = (Counter(sys.path) - Counter(self._outer_path)).elements()
        # What the path gains outside any `with` may be the caller's.
        return [entry for entry in added if self is not self._standing or Path(entry) in self._folders]


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=Imports._after_fork)


class _Loader(SourceFileLoader):
    """A module loader that always runs the source, since Python's bytecode cache misses an edit in the same second."""

    def __init__(self, name: str, path: str, imports: Imports) -> None:
        super().__init__(name, str(absolute(path)))
        self._imports = imports

    def exec_module(self, module: ModuleType) -> None:
        watch, path = self._imports.watch, Path(self.path)
        with unwatched():
            source = Source.read(path)
        watch.note(path, source.digest)
        linecache.cache.pop(self.path, None)
        try:
            with watch.collecting() as self._imports.read_by[path]:
                exec(_compiled(source), vars(module))
        except Exception as error:
            if path in self._imports.packages_on_the_way:
                _warn_once(f"{path} failed to load, and the file in its folder is used without it: {explain(error)}")
            elif not self._take_last_load(module, path):
                raise
            else:
                _warn_once(f"{path} cannot be loaded twice in a process, so runs share its state: {explain(error)}")
        else:
            _last_load[path] = module, self._imports

    def _take_last_load(self, module: ModuleType, path: Path) -> bool:
        """Reuse the last load of a module that cannot run twice, if its files are unchanged. Returns whether it did."""
        if path not in _last_load:
            return False
        earlier, imports = _last_load[path]
        files = {each for file, read in imports.read_by.items() for each in (file, *read)}
        if any(imports.watch.digest(each) not in (file_digest(each), SCRATCH) for each in files):
            return False
        vars(module).update(vars(earlier))
        self._imports.read_by[path] = files - {path}
        return True


@cache
def _warn_once(message: str) -> None:
    logging.getLogger("evoquay").warning("%s", message)


@lru_cache(maxsize=500)
def _compiled(source: Source) -> CodeType:
    try:
        return compile(source.data, source.name, "exec", dont_inherit=True)
    except (SyntaxError, ValueError):  # it may only be saved in another encoding
        return compile(source.text, source.name, "exec", dont_inherit=True)


def _plain_name(path: Path) -> tuple[str, Path]:
    """The module's name, dotted if it is in a package, and the folder from which that is imported."""
    parts, root = [] if path.stem == "__init__" else [path.stem], path.parent
    while (root / "__init__.py").is_file() and root.name.isidentifier():
        parts, root = [root.name, *parts], root.parent
    return ".".join(parts) or path.stem, root


def _is_reserved(name: str) -> bool:
    return name in sys.stdlib_module_names or name in ("evoquay", "__main__") or name in installed.plugin_packages()


def _origin_on(path: list[str], name: str) -> str | None:
    spec = PathFinder.find_spec(name, path)
    return spec.origin if spec else None


def _modules_in(folder: Path) -> set[str]:
    return {path.stem for path in folder.glob("*") if path.suffix in ("", ".py")}


def _is_from(name: str, folders: list[Path]) -> bool:
    file = getattr(sys.modules.get(name), "__file__", None)
    return file is None or any(Path(file) in (each / f"{name}.py", each / name / "__init__.py") for each in folders)


def _take_modules(top_level: set[str]) -> dict[str, ModuleType]:
    names = [name for name in list(sys.modules) if name.partition(".")[0] in top_level] if top_level else []
    return {name: sys.modules.pop(name) for name in names}


def _importing_file() -> Path | None:
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_globals.get("__name__", "").startswith((__name__, "importlib", "_frozen")):
        frame = frame.f_back
    return frame and Path(frame.f_code.co_filename)
