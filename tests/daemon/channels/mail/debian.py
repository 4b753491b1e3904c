"""Postfix and Dovecot on loopback, each with its own configuration. They relay nowhere."""

import os
import shutil
import smtplib
import socket
import ssl
import subprocess
from contextlib import closing, suppress

import trustme
from imapclient import IMAPClient

from tests.daemon.channels.mail.servers import HOST, PASSWORD
from tests.daemon.channels.mail.sites import AUTHSERV_ID
from tests.harness import wait_until

MAILBOX = "settlement@operator.example"
PATH = f"{os.environ['PATH']}:/usr/sbin"

DOVECOT = """
base_dir = {root}/run
state_dir = {root}/run
log_path = {root}/dovecot.log
listen = {host}
protocols = imap
ssl = required
ssl_cert = <{root}/server.pem
ssl_key = <{root}/server.pem
auth_mechanisms = plain login
mail_location = maildir:{root}/mail/%u
mail_fsync = never
first_valid_uid = 1
passdb {{
  driver = passwd-file
  args = {root}/users
}}
userdb {{
  driver = static
  args = uid=nobody gid=nogroup
}}
service imap-login {{
  chroot =
  inet_listener imap {{
    port = 0
  }}
  inet_listener imaps {{
    port = {imap_port}
  }}
}}
service auth {{
  unix_listener auth-client {{
    mode = 0666
  }}
}}
"""
# Mail for any other domain is refused. Of these, mail for an unknown user is taken, and bounces.
POSTFIX = """
compatibility_level = 3.6
queue_directory = {root}/queue
data_directory = {root}/data
maillog_file_prefixes = {root}
maillog_file = {root}/postfix.log
myhostname = {authserv_id}
inet_interfaces = {host}
inet_protocols = ipv4
mydestination =
alias_maps =
default_transport = error:nothing is relayed
relay_transport = error:nothing is relayed
smtpd_peername_lookup = no
virtual_mailbox_domains = {domains}
virtual_mailbox_base = {root}/mail
virtual_mailbox_maps = texthash:{root}/mailboxes
virtual_uid_maps = static:65534
virtual_gid_maps = static:65534
smtpd_reject_unlisted_recipient = no
smtpd_tls_chain_files = {root}/server.pem
smtpd_tls_security_level = encrypt
smtpd_sasl_auth_enable = yes
smtpd_sasl_type = dovecot
smtpd_sasl_path = {root}/run/auth-client
smtpd_relay_restrictions = reject_unauth_destination
smtpd_client_restrictions = permit_sasl_authenticated, reject
smtpd_data_restrictions = check_sender_access regexp:{root}/vouch
"""
SERVICES = """
{host}:{smtp_port} inet n - n - - smtpd
cleanup unix n - n - 0 cleanup
qmgr unix n - n 300 1 qmgr
tlsmgr unix - - n 1000? 1 tlsmgr
rewrite unix - - n - - trivial-rewrite
bounce unix - - n - 0 bounce
defer unix - - n - 0 bounce
trace unix - - n - 0 bounce
error unix - - n - - error
retry unix - - n - - error
virtual unix - n n - - virtual
proxymap unix - - n - - proxymap
anvil unix - - n - 1 anvil
postlog unix-dgram n - n - 1 postlogd
"""
# In place of a check of DMARC, which would need DNS.
VOUCH = "/@(.*)/ PREPEND Authentication-Results: {authserv_id}; dmarc=pass header.from=$1\n"


def what_is_missing():
    if not all(shutil.which(program, path=PATH) for program in ("postfix", "dovecot")):
        return "needs Debian's postfix and dovecot-imapd, which are not installed"
    if not _run("dovecot", "--version").startswith("2.3."):
        return "needs Dovecot 2.3, whose configuration later versions do not read"
    return None if os.geteuid() == 0 else "needs root, to start Postfix"


def _run(*command):
    done = subprocess.run(command, env={"PATH": PATH}, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


def _free_port():
    with closing(socket.create_server((HOST, 0))) as listener:
        return listener.getsockname()[1]


def _listens(port):
    with suppress(ConnectionError), socket.create_connection((HOST, port), 5):
        return True
    return False


class Servers:
    """Both servers, in a folder that their own users can reach."""

    def __init__(self, root, addresses):
        self.root, self.running = root, {}
        self.ports = {"dovecot": _free_port(), "postfix": _free_port()}
        root.chmod(0o755)
        for folder, owner in {"mail": "nobody", "data": "postfix", "queue": "root"}.items():
            (root / folder).mkdir()
            shutil.chown(root / folder, owner)
        authority = trustme.CA()
        authority.cert_pem.write_to_path(root / "ca.pem")
        authority.issue_cert(HOST).private_key_and_cert_chain_pem.write_to_path(root / "server.pem")
        self.context = ssl.create_default_context(cafile=root / "ca.pem")
        users = [MAILBOX, *addresses]
        values = {
            "root": root,
            "host": HOST,
            "imap_port": self.ports["dovecot"],
            "smtp_port": self.ports["postfix"],
            "authserv_id": AUTHSERV_ID,
            "domains": " ".join({user.partition("@")[2] for user in users}),
        }
        (root / "etc").mkdir()
        for name, text in {
            "dovecot.conf": DOVECOT.format(**values),
            "etc/main.cf": POSTFIX.format(**values),
            "etc/master.cf": SERVICES.format(**values),
            "vouch": VOUCH.format(**values),
            "users": "".join(f"{user}:{{PLAIN}}{PASSWORD}\n" for user in users),
            "mailboxes": "".join(f"{user} {user}/\n" for user in users),
            "password": PASSWORD,
        }.items():
            (root / name).write_text(text)
            # Postfix waits for a file that has only just been written.
            os.utime(root / name, (0, 0))
        _run("postfix", "-c", root / "etc", "check")

    def start(self, name):
        master = f"{_run('postconf', '-dh', 'daemon_directory').strip()}/master"
        command = {
            "dovecot": ["dovecot", "-F", "-c", self.root / "dovecot.conf"],
            "postfix": [master, "-c", self.root / "etc"],
        }[name]
        self.running[name] = process = subprocess.Popen(command, env={"PATH": PATH})
        wait_until(lambda: process.poll() is not None or _listens(self.ports[name]))
        assert process.poll() is None, (self.root / f"{name}.log").read_text()

    def stop(self, name):
        process = self.running.pop(name)
        process.terminate()
        process.wait(30)
        wait_until(lambda: not _listens(self.ports[name]))

    def close(self):
        for name in list(self.running):
            self.stop(name)

    def settings(self, name, **more):
        files = {"ca_file": str(self.root / "ca.pem"), "password_file": str(self.root / "password")}
        return {"host": HOST, "port": self.ports[name], "user": MAILBOX, **files, **more}

    def mail_of(self, address):
        return [path.read_bytes() for path in self.root.glob(f"mail/{address}/[nc]*/*")]

    def send(self, sender, mail):
        """Mail the site, and wait until its mailbox has the mail."""
        before = len(self.mail_of(MAILBOX))
        with smtplib.SMTP(HOST, self.ports["postfix"], "trader.example", 30) as client:
            client.starttls(context=self.context)
            client.login(MAILBOX, PASSWORD)
            client.sendmail(sender, [MAILBOX], mail)
        wait_until(lambda: len(self.mail_of(MAILBOX)) > before)
        self.uid_validity()  # Dovecot numbers mail when it is first asked, so keep the order.

    def uid_validity(self):
        with IMAPClient(HOST, self.ports["dovecot"], ssl_context=self.context) as client:
            client.login(MAILBOX, PASSWORD)
            return client.select_folder("INBOX", readonly=True)[b"UIDVALIDITY"]

    def lose_the_index(self):
        """Dovecot then numbers the mail afresh, under a new UIDVALIDITY."""
        for pattern in ("dovecot-uidlist", "dovecot.*"):
            for path in self.root.glob(f"mail/{MAILBOX}/{pattern}"):
                path.unlink()
