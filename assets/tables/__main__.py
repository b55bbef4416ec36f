"""Rewrites the committed URDFs from their tables."""

from . import generated_urdfs

for path, text in generated_urdfs().items():
    path.write_text(text, encoding="utf-8")
    print(f"wrote {path.parent.name}/{path.name}")
