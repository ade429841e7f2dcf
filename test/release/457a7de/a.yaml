host: ${RELEASE_HOST:local}
url: http://${host}
word: hello
