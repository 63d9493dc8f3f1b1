def factor():
    return 11
