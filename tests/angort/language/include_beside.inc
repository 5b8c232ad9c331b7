"beside".
"written.tmp" redir "\"written\".". endredir
