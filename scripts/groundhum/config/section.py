"""What all sections of the config have in common."""

from typing import Any

from pydantic import BaseModel, ConfigDict, Field, model_validator


class Section(BaseModel):
    """A group of keys. An unknown key is an error."""

    model_config = ConfigDict(extra="forbid")

    @model_validator(mode="before")
    @classmethod
    def _ignore_blanks(cls, values: Any) -> Any:
        """A key left blank takes its default, unless null means something for it."""
        if not isinstance(values, dict):
            return values
        return {
            name: value
            for name, value in values.items()
            if value is not None
            or name not in cls.model_fields
            or type(None) in getattr(cls.model_fields[name].annotation, "__args__", ())
        }

    def given(self, name: str) -> bool:
        """Whether the key has been set, by the user or by `adapt`."""
        return name in self.model_fields_set

    def adapt(self, name: str, value: Any) -> None:
        """Fill in a key that the user left out."""
        if not self.given(name):
            setattr(self, name, value)


def key(default: Any, description: str) -> Any:
    """A key with a fixed default."""
    return Field(default, description=description)


def adaptive(description: str, rule: str) -> Any:
    """A key whose default `config.defaults` works out from the data and the other keys."""
    return Field(None, description=description, json_schema_extra={"adaptive_default": rule})
