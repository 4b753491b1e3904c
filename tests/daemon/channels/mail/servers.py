"""Real IMAP and SMTP servers on loopback, with certificates from a throwaway authority."""

import asyncio
import base64
import re
import socket
import ssl
import threading
import time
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


def has_token(response, tokens):
    """Whether this is XOAUTH2 for our user, with one of the tokens."""
    return response.decode() in {f"user={USER}\1auth=Bearer {token}\1\1" for token in tokens}


class OddImap(_Server):
    """Just enough IMAP to misbehave as servers do. `faults` says how, for each UID."""

    def __init__(self, loopback):
        self.mails, self.faults, self.tokens = {}, {}, set()
        self.logins, self.fetches = [], []
        super().__init__(loopback, "tls")

    async def listen(self):
        return await asyncio.start_server(self.serve, HOST, self.port, ssl=self.implicit_tls)

    def deliver(self, *mails):
        for mail in mails:
            self.mails[len(self.mails) + 1] = mail

    async def serve(self, reader, writer):
        writer.write(b"* OK ready\r\n")
        while line := (await reader.readline()).decode():
            tag, command, *rest = line.replace(" UID ", " ", 1).split()
            if command == "AUTHENTICATE":
                writer.write(b"+ \r\n")
                rest = [base64.b64decode(await reader.readline())]
            if (status := self.answer(command, rest, writer.write)) is None:
                break
            writer.write(f"{tag} {status}\r\n".encode())
        writer.close()

    def answer(self, command, arguments, write):
        if command in ("LOGIN", "AUTHENTICATE"):
            self.logins.append(time.monotonic())
            if command == "LOGIN" and PASSWORD not in (given := " ".join(arguments)):
                return f"NO [AUTHENTICATIONFAILED] {given} is wrong"
            return "OK in" if command == "LOGIN" or has_token(*arguments, self.tokens) else "NO bad"
        if command == "FETCH":
            return self.fetch(map(int, arguments[0].split(",")), " ".join(arguments[1:]), write)
        count = len(self.mails)
        lines = {
            "CAPABILITY": ["CAPABILITY IMAP4rev1 AUTH=XOAUTH2"],
            "EXAMINE": [f"{count} EXISTS", "OK [UIDVALIDITY 7] .", f"OK [UIDNEXT {count + 1}] ."],
            "SEARCH": [" ".join(["SEARCH", *map(str, self.mails)])],
            "LOGOUT": ["BYE"],
        }[command]
        write("".join(f"* {line}\r\n" for line in lines).encode())
        return "OK done"

    def fetch(self, uids, items, write):
        for uid in uids:
            (content, at), fault = self.mails[uid], self.faults.get(uid)
            section = re.search(r"PEEK\[(\w*)\]", items)
            self.fetches.append(uid)
            is_body = section and not section[1]
            if fault == "no" or (fault == "no body" and is_body):
                return "NO cannot read it"
            if fault == "hang up" or (fault == "hang up on body" and is_body):
                return None
            fields = f'INTERNALDATE "{at:%d-%b-%Y %H:%M:%S %z}" ' * (fault != "undated")
            fields = (fields + f"RFC822.SIZE {len(content)}" * (fault != "unsized")).encode()
            if section:
                content = content if is_body else content[: content.index(b"\r\n\r\n") + 4]
                fields = b"BODY[%b] {%d}\r\n%b" % (section[1].encode(), len(content), content)
            if fault != "left out":
                write(b"* %d FETCH (UID %d %b)\r\n" % (uid, uid, fields.strip(b" ")))
        return "OK done"


class _Session(SMTP):
    line_length_limit = 12_288  # RFC 4954 4, for a response to AUTH.


class Smtp(_Server):
    def __init__(self, loopback, security="starttls"):
        self.received = []
        # By address: the reply to RCPT, and a coroutine that gives the reply to a mail or None.
        self.refusals, self.after_data = {}, {}
        self.size_limit, self.sender_refusal = 2**25, None
        # The address and size of each mail that was sent, taken or not; and when each login came.
        self.tries, self.logins = [], []
        self.tokens = set()
        super().__init__(loopback, security)

    async def listen(self):
        starttls = self.security == "starttls"

        def session():
            return _Session(
                self,
                hostname="relay.example",
                tls_context=self.loopback.context if starttls else None,
                require_starttls=starttls,
                auth_require_tls=starttls,
                authenticator=self.authenticate,
                data_size_limit=self.size_limit,
            )

        return await self.loopback.loop.create_server(
            session, HOST, self.port, ssl=self.implicit_tls
        )

    def settings(self, **changes):
        return super().settings(**{"from_address": "settlement@operator.example", **changes})

    def authenticate(self, server, session, envelope, mechanism, login):
        self.logins.append(time.monotonic())
        return AuthResult(success=login == (USER.encode(), PASSWORD.encode()), handled=False)

    async def auth_XOAUTH2(self, server, arguments):  # noqa: N802
        given = arguments[1:]
        response = base64.b64decode(given[0]) if given else await server.challenge_auth("")
        if not (is_right := has_token(response, self.tokens)):
            await server.challenge_auth('{"status":"401"}')
        return AuthResult(success=is_right, handled=False)

    async def handle_MAIL(self, server, session, envelope, address, options):  # noqa: N802
        if not self.sender_refusal:
            envelope.mail_from = address
        return self.sender_refusal or "250 OK"

    async def handle_RCPT(self, server, session, envelope, address, options):  # noqa: N802
        if not session.authenticated:
            return "530 Authentication required"
        if address in self.refusals:
            return self.refusals[address]
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):  # noqa: N802
        (to,) = envelope.rcpt_tos
        self.tries.append((to, len(envelope.content)))
        if to in self.after_data and (reply := await self.after_data[to](server, envelope.content)):
            return reply
        mail = message_from_bytes(envelope.content, policy=policy.default)
        self.received += [(address, mail) for address in envelope.rcpt_tos]
        return "250 OK"
