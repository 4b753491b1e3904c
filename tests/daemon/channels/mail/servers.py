"""Real IMAP and SMTP servers on loopback, with certificates from a throwaway authority."""

import asyncio
import socket
import ssl
import threading
from argparse import Namespace
from email import message_from_bytes, policy

import trustme
from aiosmtpd.smtp import SMTP, AuthResult
from imapclient import IMAPClient
from proxyprotocol.reader import ProxyProtocolReader
from pymap.backend.dict import DictBackend
from pymap.imap import IMAPServer
from pysasl.hashing import Cleartext

HOST, USER, PASSWORD = "127.0.0.1", "desk", "correct horse"


class Loopback:
    """An event loop in a thread, for servers to run on."""

    def __init__(self, folder):
        authority = trustme.CA()
        self.ca_file = folder / "ca.pem"
        authority.cert_pem.write_to_path(self.ca_file)
        self.password_file = folder / "password"
        self.password_file.write_text(PASSWORD + "\n")
        self.context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        authority.issue_cert(HOST).configure_cert(self.context)
        self.loop = asyncio.new_event_loop()
        threading.Thread(target=self.loop.run_forever, daemon=True).start()

    def run(self, coroutine):
        return asyncio.run_coroutine_threadsafe(coroutine, self.loop).result(10)


class _Server:
    def __init__(self, loopback, security):
        self.loopback, self.security, self.port = loopback, security, 0
        self.implicit_tls = loopback.context if security == "tls" else None
        self.start()

    def start(self):
        self.listener = self.loopback.run(self.listen())
        self.port = self.listener.sockets[0].getsockname()[1]

    def stop(self):
        async def close():
            self.listener.close()

        self.loopback.run(close())

    def settings(self, **changes):
        return {
            "host": HOST,
            "port": self.port,
            "security": self.security,
            "ca_file": str(self.loopback.ca_file),
            "user": USER,
            "password_file": str(self.loopback.password_file),
            **changes,
        }


class Imap(_Server):
    FOLDER = "Trading"

    def __init__(self, loopback, security="tls"):
        self.backend = None
        super().__init__(loopback, security)
        with self.client() as client:
            client.create_folder(self.FOLDER)

    async def listen(self):
        if self.backend is None:
            arguments = Namespace(
                host=HOST, port=0, debug=False, cert=None, key=None, tls=not self.implicit_tls,
                demo_data=False, demo_user=USER, demo_password=PASSWORD,
                passlib_cfg=None, proxy_protocol=None,
            )  # fmt: skip
            self.backend, _ = await DictBackend.init(
                arguments, ssl_context=self.loopback.context, hash_context=Cleartext()
            )
        config = self.backend.config
        serve = ProxyProtocolReader(config.proxy_protocol).get_callback(
            IMAPServer(self.backend.login, config)
        )
        return await asyncio.start_server(serve, HOST, self.port, ssl=self.implicit_tls)

    def settings(self, **changes):
        return super().settings(**{"folder": self.FOLDER, **changes})

    def client(self):
        context = ssl.create_default_context(cafile=self.loopback.ca_file)
        client = IMAPClient(HOST, self.port, ssl=bool(self.implicit_tls), ssl_context=context)
        if not self.implicit_tls:
            client.starttls(context)
        client.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        client.login(USER, PASSWORD)
        return client

    def deliver(self, *mails):
        """Each is a pair of its bytes and the time at which it reached the server."""
        with self.client() as client:
            for content, arrived_at in mails:
                client.append(self.FOLDER, content, msg_time=arrived_at)

    def rebuild(self, *mails):
        """Make the folder afresh, with a new UIDVALIDITY."""
        with self.client() as client:
            before = client.folder_status(self.FOLDER)[b"UIDVALIDITY"]
            while client.folder_status(self.FOLDER)[b"UIDVALIDITY"] == before:
                client.delete_folder(self.FOLDER)
                client.create_folder(self.FOLDER)
        self.deliver(*mails)


class Smtp(_Server):
    def __init__(self, loopback, security="starttls"):
        self.received = []
        self.refusals = {}
        super().__init__(loopback, security)

    async def listen(self):
        starttls = self.security == "starttls"

        def session():
            return SMTP(
                self,
                hostname="relay.example",
                tls_context=self.loopback.context if starttls else None,
                require_starttls=starttls,
                auth_require_tls=starttls,
                authenticator=self.authenticate,
            )

        return await self.loopback.loop.create_server(
            session, HOST, self.port, ssl=self.implicit_tls
        )

    def settings(self, **changes):
        return super().settings(**{"from_address": "settlement@operator.example", **changes})

    def authenticate(self, server, session, envelope, mechanism, login):
        return AuthResult(success=login == (USER.encode(), PASSWORD.encode()), handled=False)

    async def handle_RCPT(self, server, session, envelope, address, options):  # noqa: N802
        if not session.authenticated:
            return "530 Authentication required"
        if address in self.refusals:
            return self.refusals[address]
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):  # noqa: N802
        mail = message_from_bytes(envelope.content, policy=policy.default)
        self.received += [(address, mail) for address in envelope.rcpt_tos]
        return "250 OK"
