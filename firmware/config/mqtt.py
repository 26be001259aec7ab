"""The [mqtt] table. It names where the password is, and never holds it."""

from typing import Annotated

from pydantic import Field

from firmware.config.base import ConfigPath, Settings, parsed_by
from firmware.config.passwords import read_password
from sync import Broker, split_url

PASSWORD_VARIABLE = "PVSCOUT_MQTT_PASSWORD"


class MqttSettings(Settings):
    broker: Annotated[str, parsed_by(split_url)] | None = None
    username: str | None = Field(None, min_length=1)
    password_file: ConfigPath | None = None
    ca_file: ConfigPath | None = None
    cert_file: ConfigPath | None = None
    key_file: ConfigPath | None = None
    allow_plain: bool = False
    mqtt5: bool = True
    trust_ack: bool = False
    home_assistant: bool = False
    client_id: str | None = Field(None, min_length=1, max_length=128, pattern=r"^[^\x00]*$")
    retain: bool = True

    def to_broker(self) -> Broker:
        """Reads the files that the table names. Raises ValueError, with no attempt to connect."""
        if self.broker is None:
            raise ValueError("no broker: give --broker mqtt://host:port, or set broker in [mqtt]")
        settings = self.model_dump(exclude={"broker", "password_file"})
        broker = Broker.parse(self.broker, password=read_password(self.password_file, PASSWORD_VARIABLE), **settings)
        if broker.tls:
            broker.tls_context()  # a wrong file is told now, and not at each attempt to connect
        return broker
